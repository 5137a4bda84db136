"""Run the rampmeter command from a checkout: python run_sumo.py run ring."""

from rampmeter.cli import main

if __name__ == "__main__":
    main()
