"""Every sentence that a user reads, in English or Brazilian Portuguese."""
