---- MODULE HTMLTest ----
EXTENDS HTML, Sequences

ASSUME StringFill("a-a", << <<"a", "b">>, <<"-", "+">> >>) = "b+a"
ASSUME StringSeqToString(<<"", "a", "", "b">>, ",") = "a,,b"
ASSUME HTMLText("\"", "<&") = "<span id=\"&quot;\">\n&lt;&amp;\n</span>"
ASSUME HTMLCircle("c", <<"red">>, HTMLSize("1", "2"), <<HTMLNewLine>>) =
  "<div id=\"c\" class=\"default_box default_circle red\" style=\"width: 1; height: 2;\">\n<br>\n</div>"
ASSUME HTMLDocument("h", HTMLBody("b"), <<HTMLScriptFile("s")>>) =
  "<!DOCTYPE html>\n<html>\nh\n<body>\nb\n</body>\n<script src=\"s\"></script>\n</html>"
ASSUME HTMLJSNavigationKey("'", "</script>") =
  "if(key == '\\''){\nwindow.location.replace(\"\\x3c/script>\");\n}"
====
