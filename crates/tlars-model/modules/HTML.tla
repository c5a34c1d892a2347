---- MODULE HTML ----
\* Web pages as strings. Parameters named `content`, `head` or `body` are markup or code, and are
\* kept as they are. Text, and the values of attributes, are escaped.
LOCAL INSTANCE Sequences
LOCAL INSTANCE SequencesExt

\* For each pair in turn, replaces the first occurrence of its first part with its second.
StringFill(template, pairs) ==
  FoldLeft(LAMBDA filled, pair : ReplaceFirstSubSeq(pair[2], pair[1], filled), template, pairs)

\* Empty strings at the start get no separator.
StringSeqToString(parts, separator) ==
  FoldLeft(LAMBDA joined, part : joined \o (IF joined = "" THEN "" ELSE separator) \o part, "", parts)

LOCAL Lines(parts) == StringSeqToString(parts, "\n")
LOCAL Between(open, content, close) == open \o "\n" \o Lines(content) \o "\n" \o close

LOCAL Substituted(text, pairs) ==
  FoldLeft(LAMBDA result, pair : ReplaceAllSubSeqs(pair[2], pair[1], result), text, pairs)
LOCAL Escaped(text) == Substituted(text, << <<"&", "&amp;">>, <<"<", "&lt;">>, <<">", "&gt;">> >>)
LOCAL Quoted(name, text) ==
  " " \o name \o "=\"" \o ReplaceAllSubSeqs("&quot;", "\"", Escaped(text)) \o "\""

\* A string of JavaScript, which can end neither itself nor its script.
LOCAL Literal(quote, text) ==
  LET escapes == << <<"\\", "\\\\">>, <<quote, "\\" \o quote>>, <<"<", "\\x3c">>,
                    <<"\n", "\\n">>, <<"\r", "\\r">> >>
  IN  quote \o Substituted(text, escapes) \o quote

LOCAL Element(name, attributes, content) ==
  Between("<" \o name \o attributes \o ">", content, "</" \o name \o ">")
LOCAL Classes(first, others) == Quoted("class", first \o " " \o StringSeqToString(others, " "))

\* Styles.
HTMLAttribute(property, content) == property \o ": " \o content \o ";"
HTMLClass(selector, content) == Between(selector \o " {", content, "}")
HTMLSize(width, height) == HTMLAttribute("width", width) \o " " \o HTMLAttribute("height", height)
HTMLFlexCenterAttributes == "display: flex;\nalign-items: center;\njustify-content: center;"
HTMLDefaultStyle ==
  ".default_grid {\ndisplay: grid;\n}\n" \o
  ".default_box {\nborder: 1px solid black;\n}\n" \o
  ".default_circle {\nborder-radius: 50%;\n}"
HTMLStyleSheet(content) ==
  Element("style", Quoted("type", "text/css"), <<HTMLDefaultStyle, Lines(content)>>)

\* Elements.
HTMLNewLine == "<br>"
HTMLText(id, text) == Element("span", Quoted("id", id), <<Escaped(text)>>)
HTMLFrame(id, content) == Element("div", Quoted("id", id), content)
HTMLGridContainer(id, classes, content) ==
  Element("div", Quoted("id", id) \o Classes("default_grid", classes), content)
HTMLBox(id, classes, style, content) ==
  Element("div", Quoted("id", id) \o Classes("default_box", classes) \o Quoted("style", style), content)
HTMLCircle(id, classes, style, content) == HTMLBox(id, Cons("default_circle", classes), style, content)
HTMLSVG(id, view, style, content) ==
  Element("svg", Quoted("id", id) \o Quoted("viewBox", view) \o Quoted("style", style), <<content>>)

\* The page.
HTMLLink(address, relation) == "<link" \o Quoted("href", address) \o Quoted("rel", relation) \o "/>"
HTMLHeader(title, links, content) ==
  Element("head", "", <<"<meta charset=\"UTF-8\">\n<title>" \o Escaped(title) \o "</title>",
                        Lines(links), HTMLStyleSheet(content)>>)
HTMLBody(content) == Element("body", "", <<content>>)
HTMLDocument(head, body, content) ==
  "<!DOCTYPE html>\n" \o Element("html", "", <<head \o "\n" \o body, Lines(content)>>)

\* Scripts. The lines between elements need the library LeaderLine on the page.
HTMLScript(content) == Element("script", "", content)
HTMLScriptFile(address) == "<script" \o Quoted("src", address) \o "></script>"

LOCAL ById(id) == "document.getElementById(" \o Literal("\"", id) \o ")"
HTMLJSLineElems(from, to) == ById(from) \o ", " \o ById(to)

LOCAL Leader(ends, color, width, more) ==
  "new LeaderLine(" \o ends \o "{color: " \o Literal("'", color) \o ", size: " \o width \o more \o "})"
HTMLJSLine(from, to, color, width) == Leader(HTMLJSLineElems(from, to) \o ", ", color, width, "")
HTMLJSLineDash(from, to, color, width) ==
  Leader(HTMLJSLineElems(from, to) \o ",  ", color, width, ", dash: true")

HTMLJSKeyListener(content) ==
  Between("window.onkeyup = function(event) {\nlet key = event.key.toUpperCase();", content, "}")
HTMLJSNavigationKey(key, address) ==
  Between("if(key == " \o Literal("'", key) \o "){",
          <<"window.location.replace(" \o Literal("\"", address) \o ");">>, "}")
====
