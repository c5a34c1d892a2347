---- MODULE SVG ----
\* Pictures as values. In each shape, attrs is a record of further attributes, or <<>>.
LOCAL INSTANCE Naturals
LOCAL INSTANCE Sequences
LOCAL INSTANCE Integers
LOCAL INSTANCE TLC
LOCAL INSTANCE FiniteSets
LOCAL INSTANCE IOUtils

SVGElem(name, attrs, children, text) ==
  [name |-> name, attrs |-> attrs, children |-> children, innerText |-> text]

LOCAL Shape(name, numbers, attrs, text) ==
  SVGElem(name, [key \in DOMAIN numbers |-> ToString(numbers[key])] @@ attrs, <<>>, text)

Line(x1, y1, x2, y2, attrs) == Shape("line", [x1 |-> x1, y1 |-> y1, x2 |-> x2, y2 |-> y2], attrs, "")
Circle(cx, cy, r, attrs) == Shape("circle", [cx |-> cx, cy |-> cy, r |-> r], attrs, "")
Rect(x, y, w, h, attrs) == Shape("rect", [x |-> x, y |-> y, width |-> w, height |-> h], attrs, "")
Text(x, y, text, attrs) == Shape("text", [x |-> x, y |-> y], attrs, text)
Image(x, y, w, h, link, attrs) ==
  [Rect(x, y, w, h, ("xlink:href" :> link) @@ attrs) EXCEPT !.name = "image"]
Group(children, attrs) == SVGElem("g", attrs, children, "")
Svg(children, attrs) == SVGElem("svg", attrs, children, "")

\* A document that shows the given rectangle of one element.
SVGDoc(element, x, y, w, h, attrs) ==
  LET Word(n) == " " \o ToString(n)
      root == [xmlns |-> "http://www.w3.org/2000/svg",
               viewBox |-> ToString(x) \o Word(y) \o Word(w) \o Word(h)]
  IN  Svg(<<element>>, root @@ ("xmlns:xlink" :> "http://www.w3.org/1999/xlink") @@ attrs)

\* The markup. An underscore in the name of an attribute becomes a hyphen.
SVGElemToString(element) == NATIVE

\* Points are records [x |-> ..., y |-> ...]. This is the n-th of m spaced evenly on a circle.
NodeOfRingNetwork(cx, cy, r, n, m) == NATIVE

\* The end of the first of that many equal parts of a line.
PointOnLine(from, to, parts) == NATIVE

\* A point for each node, within options.view_width and options.view_height.
NodesOfDirectedMultiGraph(nodes, edges, options) == NATIVE

SVGSerialize(element, prefix, number) ==
  Serialize(SVGElemToString(element), prefix \o ToString(number) \o ".svg", [format |-> "TXT"])
====
