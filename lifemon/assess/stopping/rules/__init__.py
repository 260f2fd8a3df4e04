"""The stopping rules, each judged along a timeline."""
