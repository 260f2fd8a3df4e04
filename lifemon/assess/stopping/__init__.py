"""From specimens to a verdict: the timeline, the rules and the outlook."""
