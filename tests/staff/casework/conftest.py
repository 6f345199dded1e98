from tests.staff.casework.desk import desk

__all__ = ["desk"]
