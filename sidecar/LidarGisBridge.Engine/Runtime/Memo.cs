namespace LidarGisBridge.Engine.Runtime;

/// <summary>Objects of any type that are made once for each key. Making one may ask for others.</summary>
internal sealed class Memo
{
    private readonly Dictionary<object, object> objects = [];

    public IEnumerable<object> Values => objects.Values;

    public T GetOrAdd<T>(object key, Func<T> create)
        where T : class
    {
        if (!objects.TryGetValue(key, out object? value))
        {
            objects[key] = value = create();
        }

        return (T)value;
    }
}
