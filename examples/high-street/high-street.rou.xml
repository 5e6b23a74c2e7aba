<?xml version="1.0" encoding="UTF-8"?>

<!-- An hour of made-up traffic for high-street.net.xml. Each flow is random, at so many vehicles a second. -->
<routes>
    <flow id="f0" from="west-mill" to="park-east" begin="0" end="3600" period="exp(0.156)"/>
    <flow id="f1" from="east-park" to="mill-west" begin="0" end="3600" period="exp(0.106)"/>
    <flow id="f2" from="west-mill" to="mill-mill_n" begin="0" end="3600" period="exp(0.014)"/>
    <flow id="f3" from="west-mill" to="mill-mill_s" begin="0" end="3600" period="exp(0.017)"/>
    <flow id="f4" from="west-mill" to="oak-oak_n" begin="0" end="3600" period="exp(0.011)"/>
    <flow id="f5" from="west-mill" to="park-park_s" begin="0" end="3600" period="exp(0.014)"/>
    <flow id="f6" from="east-park" to="park-park_n" begin="0" end="3600" period="exp(0.014)"/>
    <flow id="f7" from="east-park" to="park-park_s" begin="0" end="3600" period="exp(0.011)"/>
    <flow id="f8" from="east-park" to="oak-oak_n" begin="0" end="3600" period="exp(0.008)"/>
    <flow id="f9" from="mill_n-mill" to="mill-mill_s" begin="0" end="3600" period="exp(0.039)"/>
    <flow id="f10" from="mill_n-mill" to="park-east" begin="0" end="3600" period="exp(0.011)"/>
    <flow id="f11" from="mill_n-mill" to="mill-west" begin="0" end="3600" period="exp(0.011)"/>
    <flow id="f12" from="mill_s-mill" to="mill-mill_n" begin="0" end="3600" period="exp(0.033)"/>
    <flow id="f13" from="mill_s-mill" to="mill-west" begin="0" end="3600" period="exp(0.011)"/>
    <flow id="f14" from="mill_s-mill" to="park-east" begin="0" end="3600" period="exp(0.014)"/>
    <flow id="f15" from="oak_n-oak" to="mill-west" begin="0" end="3600" period="exp(0.017)"/>
    <flow id="f16" from="oak_n-oak" to="park-east" begin="0" end="3600" period="exp(0.014)"/>
    <flow id="f17" from="park_n-park" to="park-park_s" begin="0" end="3600" period="exp(0.031)"/>
    <flow id="f18" from="park_n-park" to="mill-west" begin="0" end="3600" period="exp(0.011)"/>
    <flow id="f19" from="park_s-park" to="park-park_n" begin="0" end="3600" period="exp(0.036)"/>
    <flow id="f20" from="park_s-park" to="park-east" begin="0" end="3600" period="exp(0.014)"/>
</routes>
