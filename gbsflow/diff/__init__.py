"""The diff stage: from two sets of claims to the writes that turn one graph into the other."""
