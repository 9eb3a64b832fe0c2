"""Files of other tools: ARPA models, and Moses' configurations, tables and n-best lists."""
