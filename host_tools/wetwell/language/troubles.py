"""What a board says of its link and its other services, in either language."""

from wetwell.language.text import Joined, Text

# A board joins these with ": ". Anything else that it says is shown as it is.
PHRASES = {
    text.template: text
    for text in (
        Text("up"),
        Text("starting"),
        Text("not configured"),
        Text("no broker configured"),
        Text("not found"),
        Text("wrong password"),
        Text("its kind of security does not fit"),
        Text("nothing passes"),
        Text("connection lost"),
        Text("the radio does not answer"),
        Text("no answer"),
        Text("no such name"),
        Text("unreachable"),
        Text("not connected"),
        Text("connection refused"),
        Text("connection closed"),
        Text("connection broken"),
        Text("user or password refused"),
        Text("it does not answer as MQTT does"),
        Text("the clock is unset, so no certificate can be checked"),
        Text("the time server gives no time"),
        Text("out of memory"),
        Text("out of memory for TLS"),
        Text("the flash is full"),
        Text("the hardware does not answer"),
        Text("no such device"),
        Text("clock"),
        Text("it has lost the time"),
        Text("display"),
        Text("no cable, or no address"),
        Text("the port is in use"),
        Text("remote"),
        Text("no key"),
        Text("it did not reach the broker"),
        Text("the board is still trying its last change"),
    )
}


def trouble(said: str) -> Text:
    return Joined((PHRASES.get(part, part) for part in said.split(": ")), ": ")
