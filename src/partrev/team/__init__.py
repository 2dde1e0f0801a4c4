"""The team server: accounts and roles, reviews in the browser, suppliers' links, and history over HTTP."""
