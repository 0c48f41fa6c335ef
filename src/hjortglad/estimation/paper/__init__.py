"""What Hjort and Glad propose. Start with estimator.py; nothing here imports from automatic/."""
