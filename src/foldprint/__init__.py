"""foldprint says where proteins changed shape.

The command, the study file and the result tables are the public interface. Every module whose
path has a part that starts with an underscore is private, and may change in any release.
"""

__version__ = "0.1.0"
