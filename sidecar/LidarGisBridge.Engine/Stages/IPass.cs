using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Stages;

/// <summary>What a chunk needs of the pass that it belongs to.</summary>
internal interface IPass
{
    Area Area { get; }

    CancellationToken Cancellation { get; }

    Demand DemandOf(Stage stage);

    /// <summary>Returns a number for the stage that is the same in every process of the run.</summary>
    int IndexOf(Stage stage);

    /// <summary>Reads the points of a region from the survey's files.</summary>
    /// <param name="isPlanned">Whether the plan expects the read, and so knows when its blocks can be dropped.</param>
    /// <param name="sawPoints">Whether any point passed the user's filter.</param>
    PointSet ReadFiles(CatalogPoints source, Box region, bool isPlanned, out bool sawPoints);
}
