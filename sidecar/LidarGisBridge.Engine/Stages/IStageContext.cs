using LidarGisBridge.Engine.Results;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;

namespace LidarGisBridge.Engine.Stages;

/// <summary>What a stage can ask of its job outside a chunk: when it prepares, merges or concludes.</summary>
internal interface IStageContext
{
    IRuntime Runtime { get; }

    /// <summary>The area of interest.</summary>
    Area Area { get; }

    /// <summary>The box that the stage's pass covers. It is unbounded if the pass covers the whole survey.</summary>
    Box Region { get; }

    /// <summary>
    /// The last number that the stage has given to a feature. Numbers go on from one independent file to the next, so
    /// that they are unique in a merged layer.
    /// </summary>
    long LastNumber { get; set; }

    /// <summary>
    /// Computes results from whole passes, and saves them as those of a task are. No process that goes on with the run
    /// has to go through the survey for them again.
    /// </summary>
    IReadOnlyList<PartialResult> Derive(Action<PartialResultWriter> write);

    /// <summary>Returns a chunk through which the stage can read more. The caller disposes of it.</summary>
    Chunk NewScratchChunk();

    /// <summary>Refuses an input that lies away from the data, which usually means a wrong coordinate system.</summary>
    void RequireOverlap(string name, Box bounds);

    /// <summary>Ends the run. Among independent files with on_error continue, it ends only this file's job.</summary>
    void Refuse(string message);

    /// <summary>Derives one value, as <see cref="Derive"/> does.</summary>
    T DeriveValue<T>(Func<T> compute)
        where T : unmanaged =>
        Derive(output => output.Write(Box.Empty, 0, 1, writer => writer.WriteValue(compute())))[0]
            .Read(reader => reader.ReadValue<T>());
}
