"""What runs outside the clients: shards, proxies, and the loop over the flows."""
