using LidarGisBridge.Engine.Expressions;
using LidarGisBridge.PointClouds.Columns;
using LidarGisBridge.PointClouds.Las;

namespace LidarGisBridge.Algorithms.Files;

internal sealed class AddAttribute : Algorithm
{
    private static readonly TextParameter Name = new("name", "Attribute")
    {
        Help = "An existing attribute other than X and Y, one of R, G, B, NIR and gpstime, for which the point format "
            + "grows, or the name of a new extra attribute.",
        IsRequired = true,
    };

    private static readonly TextParameter Value = new("value", "Value", ParameterKind.Expression)
    {
        Help = "An expression of each point's attributes, such as ifelse(Z > 2, 5, Classification).",
        IsRequired = true,
    };

    private static readonly ChoiceParameter Type = new(
        "type", "Type", "uchar", "char", "ushort", "short", "uint", "int", "uint64", "int64", "float", "double")
    {
        Help = "How an extra attribute is stored. By default as it is, and a new one as double. Only types of 32 "
            + "bits or more can hold missing values.",
        Synonyms = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "ulong", "long", "float32", "float64"],
        HasNoDefault = true,
    };

    private static readonly TextParameter Description = new("description", "Description")
    {
        Help = "Up to 32 characters that describe a new extra attribute.",
        IsAdvanced = true,
    };

    private static readonly OutputParameter Output = SharedParameters.PointsOutput("Points");

    public override Declaration Declaration { get; } = new("add_attribute", "Set an attribute", Groups.Files)
    {
        Help = """
            Computes an attribute for every point from an expression. Values are rounded to the nearest that the
            attribute can hold, and one beyond its range is an error.
            """,
        Example = "--input tiles --name ratio --value \"ReturnNumber / NumberOfReturns\" --type float --output out",
        Tags = ["extra bytes", "field", "calculator", "add_lasattribute", "add_lasrgb", "add_lasnir"],
        Parameters = [Name, Value, Type, Description, Output],
    };

    public override void Build(Step step)
    {
        string name = step.Get(Name);
        PointFormula formula = step.Formula(Value, step.Points);
        step.Outputs.Write(Output, StandardAttribute.Find(name) switch
        {
            null => new ComputedExtra(step.Points, Describe(step, AttributeNames.CheckNew(Name, name)), formula),
            { Field: PointFields.X or PointFields.Y } => throw Name.Refuse(name, "an attribute other than X and Y"),
            var standard => new ComputedField(step.Points, standard, formula),
        });
    }

    private static ExtraAttribute Describe(Step step, string name)
    {
        if (!step.Has(Type) && ExtraAttributes.Of(step.Points.Header).Find(name) is { IsNumber: true } existing)
        {
            return existing.WithoutRange();
        }

        AttributeType type = step.Has(Type)
            ? (AttributeType)(Type.Choices.ToList().IndexOf(step.Get(Type)) + 1)
            : AttributeType.Double;
        double? noData = type switch
        {
            AttributeType.UInt32 => uint.MaxValue,
            AttributeType.Int32 => int.MaxValue,
            AttributeType.UInt64 or AttributeType.Int64 => 1L << 62,
            AttributeType.Float => float.MaxValue,
            AttributeType.Double => double.MaxValue,
            _ => null,
        };
        return ExtraAttribute.Create(name, type, step.Arguments.Find(Description) ?? "", noData: noData);
    }

    private static JobException DoesNotFit(string name, double value) => new(
        $"value gives {(double.IsNaN(value) ? "a missing value" : value)} for a point, which {name} cannot hold; "
        + "limit it with pmin, pmax or ifelse.");

    private sealed class ComputedExtra : PointwiseStage
    {
        private readonly ExtraAttribute attribute;
        private readonly PointFormula formula;

        public ComputedExtra(PointStage source, ExtraAttribute attribute, PointFormula formula)
            : base(source, formula.Columns)
        {
            (this.attribute, this.formula) = (attribute, formula);
            Adds(attribute);
        }

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            PointSet result = points.View();
            Span<double> values = result.AddAttribute(attribute.Name);
            formula.Evaluate(points, values);

            // Later steps see what the file will hold.
            Span<byte> stored = stackalloc byte[sizeof(double)];
            foreach (ref double value in values)
            {
                bool fits =
                    attribute.TryWrite(value, stored) && double.IsNaN(attribute.Read(stored)) == double.IsNaN(value);
                value = fits ? attribute.Read(stored) : throw DoesNotFit(attribute.Name, value);
            }

            return result;
        }
    }

    private sealed class ComputedField : PointwiseStage
    {
        private readonly StandardAttribute attribute;
        private readonly PointFormula formula;

        public ComputedField(PointStage source, StandardAttribute attribute, PointFormula formula)
            : base(source, formula.Columns | attribute.Field)
        {
            (this.attribute, this.formula) = (attribute, formula);
            Sets(attribute.Field);
        }

        protected override LasHeader Amend(LasHeader header) =>
            header.WithFields(attribute.Field, isExtended: attribute.Name is "ScannerChannel" or "Overlap_flag");

        protected override PointSet Apply(Chunk chunk, PointSet points)
        {
            using var buffer = new PooledArray<double>(points.Count);
            formula.Evaluate(points, buffer.Span);
            PointSet result = points.View();
            result.Columns.Detach(attribute.Field);
            Axis axis = points.Lattice.AxisOf(attribute.Field);
            ReadOnlySpan<double> values = buffer.Span;
            for (int index = 0; index < values.Length; index++)
            {
                double stored = attribute.Field == PointFields.GpsTime
                    ? values[index]
                    : Axis.Round(axis.ToSteps(values[index]));
                if (!attribute.TryWrite(result.Columns, index, stored))
                {
                    throw DoesNotFit(attribute.Name, values[index]);
                }
            }

            return result;
        }
    }
}
