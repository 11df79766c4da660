"""JEDI's filter lists, as its Unified Forward Operator (UFO) runs them."""
