"""Why a network has no plan, and the least change that gives it one."""
