"""Onboarding: whether a new satellite can go in, judged beside one that is already in use.

`study_setup` names the two. `wind_study` and `radiance_study` reduce one cycle to sums, `pooling`
adds those up over cycles, and `assessment` puts the result into sentences.
"""
