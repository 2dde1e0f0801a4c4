"""The operations that were recorded in the CAD program: from its journals into history, and out again."""
