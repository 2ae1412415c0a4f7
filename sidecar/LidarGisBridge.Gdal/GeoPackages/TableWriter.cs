using LidarGisBridge.Gdal.Native;

namespace LidarGisBridge.Gdal.GeoPackages;

/// <summary>Fills a table, many rows to a statement: starting one costs SQLite more than a row does.</summary>
internal sealed class TableWriter
{
    /// <summary>Any SQLite takes 999 values, and one is the limit.</summary>
    private const int MostValues = 998;
    private const int MostRows = 64;

    private readonly Database database;
    private readonly int columnCount;
    private readonly int capacity;
    private readonly nint statement;
    private int valueCount;

    public TableWriter(Database database, string table, IReadOnlyList<string> columns)
    {
        this.database = database;
        columnCount = columns.Count;
        int rowCount = Math.Clamp(MostValues / columnCount, 1, MostRows);
        capacity = rowCount * columnCount;
        string row = $"({string.Join(',', Enumerable.Repeat('?', columnCount))})";
        statement = database.Prepare(
            $"REPLACE INTO {Database.Quote(table)} ({string.Join(',', columns.Select(Database.Quote))}) "
            + $"SELECT * FROM (VALUES {string.Join(',', Enumerable.Repeat(row, rowCount))}) LIMIT ?");
    }

    /// <summary>Takes the values row by row, in the order of the columns.</summary>
    public void Add(object? value)
    {
        database.Bind(statement, valueCount + 1, value);
        Advance();
    }

    public void Add(long value)
    {
        database.Check(Sqlite.Bind(statement, valueCount + 1, value));
        Advance();
    }

    public void Flush()
    {
        database.Bind(statement, capacity + 1, (long)(valueCount / columnCount));
        database.Check(Sqlite.Step(statement));
        database.Check(Sqlite.Reset(statement));
        valueCount = 0;
    }

    private void Advance()
    {
        if (++valueCount == capacity)
        {
            Flush();
        }
    }
}
