"""IEC 62325 market documents, the XML that European operators exchange."""
