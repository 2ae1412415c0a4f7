using LidarGisBridge.Engine.Catalog;
using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.Engine.Filters;
using LidarGisBridge.Engine.Parameters;
using LidarGisBridge.Engine.Planning;
using LidarGisBridge.Engine.Runtime;
using LidarGisBridge.Engine.Stages;
using LidarGisBridge.Engine.Values;
using LidarGisBridge.Geometry.Planar;
using LidarGisBridge.PointClouds.Columns;

namespace LidarGisBridge.Engine.Authoring;

/// <summary>
/// All that an algorithm sees of the engine: its arguments, its inputs as stages, and its outputs. It is the same
/// whether the algorithm runs alone or as one step of a pipeline.
/// </summary>
/// <remarks>This file has the arguments and the job. The other two have the inputs and the stages to reuse.</remarks>
internal sealed partial class Step
{
    private readonly JobBuilder builder;
    private readonly Declaration declaration;

    /// <param name="earlier">In a pipeline, the results of the steps before it.</param>
    /// <param name="locate">In a pipeline, it adds to an error where in the pipeline's file the step stands.</param>
    public Step(
        JobBuilder builder,
        Declaration declaration,
        Arguments arguments,
        PointStage? points,
        NamedResults? earlier = null,
        Func<JobException, JobException>? locate = null)
    {
        (this.builder, this.declaration, this.points, this.earlier) = (builder, declaration, points, earlier);
        Arguments = arguments;
        Outputs = new StepOutputs(builder, declaration, arguments, () => Crs, locate);
        Reader = new SurveyReader(builder);
    }

    public Arguments Arguments { get; }

    /// <summary>The arguments of the whole call, from which a step of a pipeline takes the common parameters.</summary>
    public Arguments CommonArguments => builder.Run.Arguments;

    public StepOutputs Outputs { get; }

    public SurveyReader Reader { get; }

    public IRuntime Runtime => builder.Run;

    /// <summary>Whether each file is a cloud of its own, so that this step is one of many alike.</summary>
    public bool HasIndependentFiles => builder.Run.HasIndependentFiles;

    /// <summary>Whether the call has an area or an extent. Unlike <see cref="Area"/>, asking opens nothing.</summary>
    public bool HasAreaOfInterest => builder.Run.HasAreaOfInterest;

    /// <summary>Where results are wanted, in the step's coordinate system.</summary>
    public Area Area => builder.Inputs.OpenArea(() => Crs);

    /// <summary>The files and chunks that the job has gone on without so far.</summary>
    public IEnumerable<Failure> Failures =>
        builder.Inputs.Surveys.SelectMany(survey => survey.Failures).Concat(builder.Inputs.Failures);

    /// <summary>Whether X and Y are longitude and latitude.</summary>
    public bool IsInDegrees => GroundUnits.AreDegrees(builder.Inputs.MainBox, () => Crs);

    public bool Has(Parameter parameter) => Arguments.Has(parameter);

    public T Get<T>(Parameter<T> parameter)
        where T : notnull => Arguments.Get(parameter);

    /// <summary>
    /// Returns a number in the units of the data. A default in metres is converted, or else warned of.
    /// </summary>
    public double Get(NumberParameter parameter)
    {
        if (!Has(parameter) && parameter.DefaultMetres is { } metres)
        {
            return metres / UnitLength(parameter.Unit);
        }

        double value = Arguments.Get(parameter);
        if (parameter.Unit is Unit.Length && Has(parameter) && value != 0)
        {
            RequireGroundUnits();
        }

        if (parameter.Unit is Unit.Length or Unit.Height && value == parameter.Default && value != 0)
        {
            builder.WarnLater(() => UnitLength(parameter.Unit) is var length && length != 1
                ? $"The data is not in metres, but {parameter.Name} has its default of {value}, which is "
                    + $"{value * length:0.##} m here; {value / length:0.##} would be {value} m."
                : null);
        }

        return value;
    }

    /// <summary>Returns the metres in one unit of the data.</summary>
    public double UnitLength(Unit unit) => unit == Unit.Height ? Crs.VerticalUnitLength : Crs.UnitLength;

    /// <summary>
    /// Refuses data in degrees. The engine does so by itself for a stage with a reach, or a given length.
    /// </summary>
    public void RequireGroundUnits()
    {
        builder.UsesLengths = true;
        GroundUnits.RefuseDegrees(builder.Inputs.MainBox, () => Crs, HasPoints);
    }

    /// <summary>Compiles an expression of the attributes of <paramref name="cloud"/>.</summary>
    public PointFormula Formula(TextParameter parameter, PointStage cloud) =>
        new(new ExpressionText(parameter.Name, Get(parameter)), cloud.AttributeNames);

    /// <summary>Returns the points for which an optional expression is true.</summary>
    public PointStage Where(TextParameter parameter, PointStage cloud) =>
        Has(parameter)
            ? cloud.Where(new PointFilter(Get(parameter), Formula(parameter, cloud), Box.Everything))
            : cloud;

    /// <summary>
    /// Makes a guess for a stage to check. Guesses must be made in the same order whatever their values.
    /// </summary>
    public Guess<T> Guess<T>(T initial)
        where T : notnull => builder.Guesses.Make(initial);

    /// <summary>
    /// Returns a value that a sample of the points decides. The sample is taken after <c>Build</c> and before any pass.
    /// If it shows something else than the usual value, the job is built again and this returns what it showed.
    /// </summary>
    public T Sampled<T>(T usual, Func<T> sample)
        where T : IEquatable<T> => builder.Guesses.MakeSampled(usual, sample);

    /// <summary>Notes something else that the results depend on, so that <c>resume</c> notices its change.</summary>
    public void DependsOn(string text) => builder.DependsOn(text);

    public void Warn(string message) => Runtime.Warn(message);

    /// <summary>
    /// Once the work is done, warns of what a sample of the files shows, unless steps have changed that.
    /// </summary>
    public void WarnFromSample(PointStage cloud, PointFields fields, Func<PointSet, string?> findWarning)
    {
        const int BlockCount = 8;
        if (cloud.Origin is not null && cloud.IsLikeOrigin(fields))
        {
            builder.WarnLater(() =>
            {
                using PointSet sample = Reader.Sample(cloud, FilesOf(cloud.Survey), Area.Bounds, fields, BlockCount);
                using PointSet inside = Area.Select(sample);
                return findWarning(inside);
            });
        }
    }

    /// <inheritdoc cref="JobInputs.RequireOverlap"/>
    public void RequireOverlap(string name, Box bounds) => builder.Inputs.RequireOverlap(name, bounds);

    /// <inheritdoc cref="JobInputs.NoPoints"/>
    public JobException NoPoints() => builder.Inputs.NoPoints();

    /// <summary>Begins a step of a pipeline, which adds its stages to the same job.</summary>
    public Step NewStep(
        Declaration algorithm,
        Arguments arguments,
        PointStage input,
        NamedResults results,
        Func<JobException, JobException> locate) => new(builder, algorithm, arguments, input, results, locate);
}
