"""How code gets compiled: jit flags, the cache, and vector instructions."""
