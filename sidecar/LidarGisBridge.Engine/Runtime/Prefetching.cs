namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// Sequences that free threads work ahead on. A file takes its parts one by one and in order, and the threads would
/// otherwise stand idle while it does.
/// </summary>
internal static class Prefetching
{
    /// <summary>The results in order, made on all threads. A failure is thrown when its turn comes.</summary>
    /// <param name="mostAtOnce">How many results may exist together, with the one that the caller has.</param>
    public static IEnumerable<TResult> SelectAhead<TSource, TResult>(
        this Workers workers, IEnumerable<TSource> sources, Func<TSource, TResult> make, int mostAtOnce)
    {
        var pending = new Queue<Workers.Prefetched<TResult>>();
        try
        {
            foreach (TSource source in sources)
            {
                pending.Enqueue(workers.Prefetch(() => make(source)));
                if (pending.Count >= mostAtOnce)
                {
                    yield return pending.Dequeue().Take();
                }
            }

            while (pending.Count > 0)
            {
                yield return pending.Dequeue().Take();
            }
        }
        finally
        {
            // The last first, so that no thread begins one while this waits for another.
            foreach (Workers.Prefetched<TResult> prefetched in pending.Reverse())
            {
                prefetched.Dispose();
            }
        }
    }

    /// <summary>Lists the items. While the caller uses one batch of them, a free thread fetches the next.</summary>
    public static IEnumerable<T> ReadAhead<T>(this Workers workers, IEnumerable<T> items, int batchSize)
    {
        using IEnumerator<T[]> batches = items.Chunk(batchSize).GetEnumerator();
        T[] Fetch() => batches.MoveNext() ? batches.Current : [];

        for (T[] batch = Fetch(); batch.Length > 0;)
        {
            using Workers.Prefetched<T[]> next = workers.Prefetch(Fetch, mayAwaitOlder: true);
            foreach (T item in batch)
            {
                yield return item;
            }

            batch = next.Take();
        }
    }
}
