from dashboard.serving import serve
def main():
    serve("127.0.0.1", 5006, browse=False)
