"""The plugin machinery: a base class and a hook for each kind of method, and the registry."""
