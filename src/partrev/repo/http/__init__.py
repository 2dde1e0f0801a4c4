"""Speaking to a team server: the client, the token that it shows, and the form in which objects travel."""
