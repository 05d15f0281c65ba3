"""foldprint says where proteins changed shape.

The command, the study file, the result tables and `foldprint.api` are the public interface. Every
other module is private, and may change in any release.
"""

__version__ = "0.1.0"
