"""Where partrev meets a vault: the check-in gate, git and Subversion, the watcher, scripts and webhooks."""
