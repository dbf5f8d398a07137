"""MA-LS-Chains: a steady-state GA that alternates with stretches of resumable local searches."""
