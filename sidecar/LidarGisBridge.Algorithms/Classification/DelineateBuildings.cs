using LidarGisBridge.Algorithms.Classification.Footprints;
using LidarGisBridge.Algorithms.Classification.Stages;
using LidarGisBridge.Engine.Components;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Algorithms.Classification;

internal sealed class DelineateBuildings : Algorithm
{
    /// <summary>How far a building is followed beyond an area of interest.</summary>
    private const double LongestBuildingMetres = 500;

    private static readonly NumberParameter LeastArea = new("min_area", "Least area", NumberRange.Positive)
    {
        Help = "Smaller buildings are left out. It is in square metres, whatever the survey's unit.",
        Default = 6,
    };

    private static readonly OutputParameter Output = SharedParameters.LayerOutput("Buildings", "outlines");

    public override Declaration Declaration { get; } = new(
        "delineate_buildings", "Building footprints", Groups.Classification)
    {
        Help = """
            Outlines each building as seen from above, with straight walls, and with right angles where the points
            support them. A building across any number of tiles is one polygon, and so are buildings that adjoin. It
            uses the points of class 6. A survey without any is first classified as by classify_points.

            Each has a buildingID, from north to south, its area and its ground_elevation, and its eave_height and
            ridge_height above that, all in the units of the survey.
            """,
        Example = "--input village --output buildings.gpkg",
        Tags = ["building", "footprint", "roof", "outline", "lasboundary"],
        Parameters = [LeastArea, Output],
    };

    public override void Build(Step step)
    {
        double metre = 1 / step.UnitLength(Unit.Length);
        Guess<bool> hasBuildings = step.Guess(true);
        PointStage withGround = new KnownGround(step, step.Points, "auto").Points;
        PointStage classified = hasBuildings.Value ? withGround : step.Store(Classify(step, withGround));
        PointStage points =
            classified.Where(PointFilter.OfClasses(PointClasses.Building, PointClasses.Ground, PointClasses.Water));
        var cells = new BuildingCells(points, step.GridOver(withGround, BuildingCells.CellMetres * metre))
        {
            WhenEmpty = counters => counters.Warn(
                hasBuildings.Value ? throw hasBuildings.Correct(false) : "No building was found."),
        };
        double leastCells = step.Get(LeastArea) / Math.Pow(BuildingCells.CellMetres, 2);
        var buildings = new ConnectedCells(cells, Connectivity.Sides)
        {
            Keeps = building => building.CellCount >= leastCells,
            BeyondArea = LongestBuildingMetres * metre,
        };
        step.Outputs.Write(
            Output, new BuildingFootprints(buildings, points, ClassifiedPoints.SurfaceOf(step, withGround), metre));
    }

    /// <summary>Many surveys have all that stands on the ground in the classes of vegetation, roofs too.</summary>
    private static ClassifiedPoints Classify(Step step, PointStage withGround) =>
        new(step, new WithoutClasses(withGround), withGround);
}
