"""LiPAnalyzeR (Nagel et al. 2025, doi:10.1016/j.mcpro.2025.100934): remove, then test."""
