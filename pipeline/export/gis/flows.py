"""The layers of the flows by product, and of the deliveries to split retailers."""

from collections.abc import Iterator

from ...views import Views
from ...views.maps.products import flow_lines
from ...views.maps.volumes import sizing
from .layer import Layer
from .qml import StyleRule, renderer
from .styles import lane_stroke


def flow_layers(views: Views) -> Iterator[Layer]:
    """Each product has an entry of its own in the legend, by which it can be switched off."""
    if views.shared_flows.empty:
        return
    lines = flow_lines(views.shared_flows, views.layers(views.plan), views.atlas)
    stroke = lane_stroke(sizing(lines, "load"))
    has_product = lines["product"].notna()
    if len(flows := lines[has_product]):
        quoted = {name: name.replace("\\", "\\\\").replace("'", "''") for name in flows["product"]}
        rules = [
            StyleRule(name, f"\"product\" = '{quoted[name]}'", [stroke]) for name in sorted(quoted)
        ]
        yield Layer("product_flows", "Flows by product", flows, "LineString", [renderer(rules)])
    if len(shares := lines[~has_product].drop(columns="product")):
        style = [renderer([StyleRule("A share of a retailer's demand", "", [stroke])])]
        yield Layer("split_flows", "Split deliveries", shares, "LineString", style)
