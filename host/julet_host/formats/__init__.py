"""Readers and writers, one file a format. All yield the types in `julet_host.model`."""
