---- MODULE SVGTest ----
EXTENDS SVG, Integers, IOUtils, Checks

dot == Circle(1, 2, 3, [r |-> "ignored"])

ASSUME dot = SVGElem("circle", [cx |-> "1", cy |-> "2", r |-> "3"], <<>>, "")
ASSUME Line(1, 2, 3, 4, <<>>).attrs = [x1 |-> "1", y1 |-> "2", x2 |-> "3", y2 |-> "4"]
ASSUME Rect(1, 2, 3, 4, <<>>).attrs = [x |-> "1", y |-> "2", width |-> "3", height |-> "4"]
ASSUME Image(1, 2, 3, 4, "cat.png", <<>>).attrs["xlink:href"] = "cat.png" /\ Text(1, 2, "hi", <<>>).innerText = "hi"
ASSUME SVGDoc(dot, 0, -1, 20, 30, <<>>).attrs.viewBox = "0 -1 20 30"

ASSUME SVGElemToString(Group(<<SVGElem("text", <<>>, <<>>, "<<1>> & 2")>>, [font_family |-> "it's"])) =
  "<g font-family='it&apos;s'><text>&lt;&lt;1&gt;&gt; &amp; 2</text></g>"
ASSUME Fails(SVGElemToString(SVGElem("g><", <<>>, <<>>, "")))
ASSUME SVGSerialize(Svg(<<>>, <<>>), "frame", 7).exitValue = 0
ASSUME Deserialize("frame7.svg", [format |-> "TXT"]).stdout = "<svg></svg>"

ASSUME NodeOfRingNetwork(50, 50, 10, 1, 4) = [x |-> 50, y |-> 60] /\ Fails(NodeOfRingNetwork(0, 0, 1, 1, 0))
ASSUME PointOnLine([x |-> 0, y |-> 10], [x |-> 9, y |-> 0], 4) = [x |-> 2, y |-> 7]
ASSUME \A places \in {NodesOfDirectedMultiGraph(1..5, {}, [view_width |-> 80, view_height |-> 40])} :
  places \in [1..5 -> [x : 0..80, y : 0..40]] /\ \A m, n \in 1..5 : places[m] = places[n] => m = n
====
