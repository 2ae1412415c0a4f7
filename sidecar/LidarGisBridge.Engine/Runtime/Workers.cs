using System.Runtime.ExceptionServices;

namespace LidarGisBridge.Engine.Runtime;

/// <summary>
/// The threads of a run. Loops nest: a thread with nothing of its own to do helps with an inner loop, so the blocks of
/// one large chunk keep all threads busy. Parallel.For could not hold nested loops to a total number of threads.
/// </summary>
internal sealed class Workers : IDisposable
{
    /// <summary>How many indexes this thread has begun and not ended.</summary>
    [ThreadStatic]
    private static int depth;

    private readonly object gate = new();
    private readonly List<Loop> loops = [];
    private readonly List<Loop> background = [];
    private readonly CancellationToken cancellation;
    private readonly bool isAlone;
    private ExceptionDispatchInfo? backgroundFailure;
    private long loopsStarted;
    private bool stopping;

    /// <param name="count">The caller's thread is one of them.</param>
    public Workers(int count, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        isAlone = count == 1;
        for (int number = 1; number < count; number++)
        {
            new Thread(() => Work(() => stopping, oldest: 0)) { IsBackground = true, Name = "lidarbridge worker" }
                .Start();
        }
    }

    /// <summary>
    /// Starts the indexes in rising order. After a failure none starts, and that of the lowest is thrown.
    /// </summary>
    public void For(int count, Action<int> body, int mostAtOnce = int.MaxValue)
    {
        Loop loop = Add(count, body, mostAtOnce);
        Join(loop);
        loop.Failure?.Throw();
    }

    /// <summary>Lets a free thread begin work whose result the caller will need later.</summary>
    /// <param name="mayAwaitOlder">
    /// Whether it may take the result of earlier prefetched work. A thread that is busy with other work then leaves it
    /// alone, since it could come to wait for itself.
    /// </param>
    public Prefetched<T> Prefetch<T>(Func<T> work, bool mayAwaitOlder = false) => new(this, work, mayAwaitOlder);

    /// <summary>
    /// Has a free thread prepare something that would later make all of them wait. If that fails, so does the loop
    /// that starts an index next.
    /// </summary>
    public void RunInBackground(Action work)
    {
        if (isAlone)
        {
            work();
            return;
        }

        lock (gate)
        {
            background.Add(Add(1, _ => work(), 1));
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            stopping = true;
            Monitor.PulseAll(gate);

            // A process must not end while one of its threads is loading a library.
            while (background.Exists(loop => loop.IsRunning))
            {
                Monitor.Wait(gate);
            }
        }
    }

    private static bool MayHelp(Loop loop) => depth == 0 || !loop.MayAwaitOlder;

    private Loop Add(int count, Action<int> body, int mostAtOnce, bool mayAwaitOlder = false)
    {
        lock (gate)
        {
            var loop = new Loop(loopsStarted++, count, body, mostAtOnce) { MayAwaitOlder = mayAwaitOlder };
            loops.Add(loop);
            Monitor.PulseAll(gate);
            return loop;
        }
    }

    private void Join(Loop loop)
    {
        // Helping an older loop would begin a second chunk on a thread that still holds its first.
        Work(() => loop.IsOver, loop.Number, loop);
        lock (gate)
        {
            loops.Remove(loop);
        }
    }

    private void Work(Func<bool> isDone, long oldest, Loop? own = null)
    {
        while (Take(isDone, oldest, own) is (Loop loop, int index))
        {
            ExceptionDispatchInfo? failure = Attempt(loop, index);
            lock (gate)
            {
                loop.Finish(index, failure);
                backgroundFailure ??= background.Contains(loop) ? failure : null;
                Monitor.PulseAll(gate);
            }
        }
    }

    private ExceptionDispatchInfo? Attempt(Loop loop, int index)
    {
        depth++;
        try
        {
            cancellation.ThrowIfCancellationRequested();
            backgroundFailure?.Throw();
            loop.Body(index);
            return null;
        }
        catch (Exception error)
        {
            return ExceptionDispatchInfo.Capture(error);
        }
        finally
        {
            depth--;
        }
    }

    private (Loop Loop, int Index)? Take(Func<bool> isDone, long oldest, Loop? own)
    {
        lock (gate)
        {
            while (!isDone())
            {
                // An idle thread starts outer work first: helping is for when there is none.
                Loop? loop = own?.CanStart == true
                    ? own
                    : loops.Find(other => other.Number >= oldest && other.CanStart && MayHelp(other));
                if (loop is not null)
                {
                    return (loop, loop.Start());
                }

                Monitor.Wait(gate);
            }

            return null;
        }
    }

    /// <summary>
    /// Work that a free thread may begin. Disposing of it cancels that, and disposes of a result that nobody took.
    /// </summary>
    internal sealed class Prefetched<T> : IDisposable
    {
        private readonly Workers workers;
        private readonly Loop loop;
        private T? result;

        public Prefetched(Workers workers, Func<T> work, bool mayAwaitOlder)
        {
            this.workers = workers;
            loop = workers.Add(1, _ => result = work(), 1, mayAwaitOlder);
        }

        /// <summary>Does the work, or helps with later work while another thread ends it. Called once.</summary>
        public T Take()
        {
            workers.Join(loop);
            loop.Failure?.Throw();
            (T taken, result) = (result!, default);
            return taken;
        }

        public void Dispose()
        {
            lock (workers.gate)
            {
                workers.loops.Remove(loop);
                while (loop.IsRunning)
                {
                    Monitor.Wait(workers.gate);
                }
            }

            (result as IDisposable)?.Dispose();
        }
    }

    private sealed class Loop(long number, int count, Action<int> body, int mostAtOnce)
    {
        private int next;
        private int running;
        private int failedIndex = int.MaxValue;

        public long Number => number;

        public Action<int> Body => body;

        public required bool MayAwaitOlder { get; init; }

        public ExceptionDispatchInfo? Failure { get; private set; }

        public bool CanStart => next < count && Failure is null && running < mostAtOnce;

        public bool IsRunning => running > 0;

        public bool IsOver => running == 0 && (next >= count || Failure is not null);

        public int Start()
        {
            running++;
            return next++;
        }

        public void Finish(int index, ExceptionDispatchInfo? failure)
        {
            running--;
            if (failure is not null && index < failedIndex)
            {
                (Failure, failedIndex) = (failure, index);
            }
        }
    }
}
