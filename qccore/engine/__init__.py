"""The engine that runs any chain of steps. It knows no centre and no kind of observation."""
