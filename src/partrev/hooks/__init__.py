"""What runs when work is saved or checked in: the gate, the watcher, scripts and webhooks."""
