"""The run loop, its recorder and its checkpoints. Every kind of run goes through here."""
