"""What a team server keeps beside its repository: accounts, their secrets, comments and suppliers' links.

These tables have a format of their own, and no clone, pull or bundle carries them.
"""
