"""What several of the bundled agents share. It holds no agent."""
