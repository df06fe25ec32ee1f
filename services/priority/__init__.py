"""Priority production, and what the central supplier pays for it and passes on."""
