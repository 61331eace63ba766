"""What a page must never do: log an error, or ask another host."""

from urllib.parse import urlsplit


def watch(context, problems):
    def request(sent):
        if sent.url.startswith("http") and urlsplit(sent.url).hostname != "localhost":
            problems.append(f"request to {sent.url}")

    context.on("request", request)
    context.on("weberror", lambda error: problems.append(str(error.error)))
    context.on(
        "console", lambda message: message.type == "error" and problems.append(f"{message.text} {message.location}")
    )
