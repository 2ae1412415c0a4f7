"""How a comparison of two flights and canopy gaps open on the map."""

from test_results import TEMPORARY, colors_of, layers_of


def test_a_comparison_opens_with_a_diverging_ramp_and_trees_by_status(run, project, tiles, tmp_path):
    later = tmp_path / "later"
    run("simulate_forest", size=120, years=5, density=2, output=later / "all.laz")

    run("compare_surveys", load=True, before=tiles, input=later, output=tmp_path / "change")

    layers = {layer.name(): layer for layer in layers_of(project)}
    ramp = layers["Change of canopy height"].renderer()
    assert 1 <= ramp.classificationMax() == -ramp.classificationMin()
    assert ramp.shader().shade(0)[1:4] == (0xF7, 0xF7, 0xF7)
    trees = layers["Trees by status"].renderer()
    assert [each.value() for each in trees.categories()] == ["survived", "lost", "new"]
    assert all(colors_of(layer) for layer in layers.values() if layer.isSpatial())
    assert layers["Summary"].featureCount() == 1


def test_gaps_let_the_canopy_show_through(run, project, inventory):
    run("locate_gaps", load=True, input=inventory["canopy"], output=TEMPORARY)

    (gaps,) = layers_of(project)
    assert 0 < gaps.renderer().symbol().color().alpha() < 255 and colors_of(gaps)
