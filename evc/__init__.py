"""An ETCS on-board unit (SUBSET-026 v3.4.0) for a test rig. Not certified.

The public Python API is the module `evc.api`. Every other module may change.
"""
