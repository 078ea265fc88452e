import { AfterPause } from '../pause';

describe('AfterPause', () => {
  let action: jest.Mock;
  let pause: AfterPause;

  beforeEach(() => {
    jest.useFakeTimers();
    action = jest.fn();
    pause = new AfterPause(action);
  });

  afterEach(() => jest.useRealTimers());

  it('acts once, when the calls have paused', () => {
    for (let call = 0; call < 5; call++) {
      pause.wait(100);
      jest.advanceTimersByTime(99);
    }
    expect(action).not.toHaveBeenCalled();
    jest.runAllTimers();
    expect(action).toHaveBeenCalledTimes(1);
  });

  it.each([
    [10, 100],
    [100, 10]
  ])('keeps to the shorter of %i and %i ms', (first, second) => {
    pause.wait(first);
    pause.wait(second);
    jest.advanceTimersByTime(10);
    expect(action).toHaveBeenCalledTimes(1);
    expect(jest.getTimerCount()).toBe(0);
  });

  it('takes a long wait again after a short one is over', () => {
    pause.wait(10);
    jest.advanceTimersByTime(10);
    pause.wait(100);
    jest.advanceTimersByTime(99);
    expect(action).toHaveBeenCalledTimes(1);
    jest.advanceTimersByTime(1);
    expect(action).toHaveBeenCalledTimes(2);
  });

  it('does nothing once disposed', () => {
    pause.wait(10);
    pause.dispose();
    pause.wait(10);
    jest.runAllTimers();
    expect(action).not.toHaveBeenCalled();
  });
});
