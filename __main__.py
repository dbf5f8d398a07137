from .cli.main import racetune

if __name__ == "__main__":
    racetune()
