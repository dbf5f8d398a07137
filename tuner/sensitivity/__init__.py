"""What mattered in a tuning: estimates from its runs, and measurements that spend further ones."""
