"""Lends a real kernel to the specs in src/core/results, which speak to it in lines of JSON."""

import json
import os
import subprocess
import sys
import traceback

from jupyter_client.manager import start_new_kernel

from nbscribe.kernels.observer.digests import digest_of

manager = client = None


def start(folder, name="python3"):
    global manager, client
    stop()
    manager, client = start_new_kernel(kernel_name=name, cwd=folder, stderr=subprocess.DEVNULL)


def stop():
    global manager
    if manager:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
        manager = None


def execute(content, metadata):
    content = {"silent": False, "allow_stdin": False, "stop_on_error": False, **content}
    request = client.session.msg("execute_request", content, metadata=metadata)
    client.shell_channel.send(request)
    outputs = []
    while True:
        message = client.get_iopub_msg(timeout=300)
        kind = message["msg_type"]
        if message["parent_header"].get("msg_id") != request["msg_id"]:
            continue
        if kind == "status" and message["content"]["execution_state"] == "idle":
            break
        if kind in ("stream", "display_data", "execute_result", "error"):
            outputs.append({**message["content"], "output_type": kind})
    while (reply := client.get_shell_msg(timeout=300))["parent_header"]["msg_id"] != request[
        "msg_id"
    ]:
        pass
    return {"outputs": outputs, "reply": reply["content"]}


def digests(folder, names):
    return {name: digest_of(folder, name) for name in names}


def fresh(folder, steps):
    """What each step shows in a run from the top, and which of them fail.

    It is the oracle, so it shares no code with nbscribe. A forked IPython stands in for a new
    kernel, which would take fifty times as long to start.
    """
    import IPython
    import matplotlib

    matplotlib.use("agg")
    import matplotlib.pyplot
    import pandas  # noqa: F401

    read, write = os.pipe()
    if os.fork() == 0:
        try:
            os.chdir(folder)
            sys.path.insert(0, folder)
            sys.dont_write_bytecode = True
            sys.modules["random"].seed()
            sys.modules["numpy"].random.seed()
            with os.fdopen(write, "w") as answer:
                json.dump(_run_from_top(IPython, steps), answer)
        except BaseException:
            traceback.print_exc()
        os._exit(0)
    os.close(write)
    with os.fdopen(read) as answer:
        shown = json.load(answer)
    os.wait()
    return shown


def _run_from_top(ipython, steps):
    from traitlets.config import Config

    shell = ipython.InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.enable_gui = lambda gui=None: None
    shell.showtraceback = shell.showsyntaxerror = lambda *_, **__: None
    results = []
    shell.displayhook.write_output_prompt = lambda: None
    shell.displayhook.write_format_data = lambda data, _=None: results.append(data["text/plain"])
    shell.displayhook.start_displayhook = lambda: None
    shell.separate_out2 = ""
    shown, failures = [], []
    for step in steps:
        if "expression" in step:
            try:
                shown.append(format(eval(step["expression"], shell.user_ns)))
            except Exception as error:
                shown.append(type(error).__name__)
            continue
        results.clear()
        with ipython.utils.capture.capture_output(display=False) as captured:
            outcome = shell.run_cell(step["code"], store_history=True)
        error = outcome.error_before_exec or outcome.error_in_exec
        shown.append(captured.stdout + "".join(results) + (type(error).__name__ if error else ""))
        failures += [len(shown) - 1] if error else []
    return {"shown": shown, "failures": failures}


if __name__ == "__main__":
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments), default=str), flush=True)
    stop()
