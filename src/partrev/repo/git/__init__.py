"""git as the keeper of history: its commits are the revisions, and one branch holds the ledger."""
