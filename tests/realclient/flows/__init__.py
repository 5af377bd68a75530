"""The flows, by subject.

A flow runs in the rig. The functions that it passes to a client run inside that client.
"""
