import { PathExt } from '@jupyterlab/coreutils';
import type { TranslationBundle } from '@jupyterlab/translation';
import {
  Button,
  CommandToolbarButtonComponent,
  ReactWidget,
  UseSignal
} from '@jupyterlab/ui-components';
import type { CommandRegistry } from '@lumino/commands';
import type { Widget } from '@lumino/widgets';
import * as React from 'react';
import type { INotebook } from '../../core/notebook/value';
import type { ColumnPanel } from '../../host/sidepanel';
import { CommandIDs } from '../commandids';
import { Changes } from './changes';
import { Note, VersionList } from './list';
import type { HistoryModel } from './model';
import { createPreview, type IPreviewOptions } from './preview';

/** What the side panel holds: the versions above, and below them the one that is selected. */
export class HistoryView {
  constructor(options: HistoryView.IOptions) {
    const { panel, model, trans } = options;
    this._options = options;
    this._addPart('header', () => this._renderHeader(), panel.header);
    this._addPart('list', () => <VersionList model={model} trans={trans} />);
    this._addPart('actions', () => this._renderActions());
    this._details = this._addPart('details', () => this._renderDetails());
    model.stateChanged.connect(this._updatePreview, this);
    this._updatePreview();
  }

  private _addPart(
    name: string,
    render: () => React.ReactNode,
    parent = this._options.panel.content
  ): Widget {
    const signal = this._options.model.stateChanged;
    const part = ReactWidget.create(
      <UseSignal signal={signal}>{render}</UseSignal>
    );
    part.addClass(`jp-nbscribe-history-${name}`);
    parent.addWidget(part);
    return part;
  }

  private _renderHeader(): React.ReactNode {
    const { model, commands, trans } = this._options;
    const path = model.history?.context.path;
    return (
      <>
        <h2 title={path}>
          {path
            ? trans.__('History of %1', PathExt.basename(path))
            : trans.__('Notebook History')}
        </h2>
        {path && (
          <CommandToolbarButtonComponent
            commands={commands}
            id={CommandIDs.createCheckpoint}
            args={{ ask: true, toolbar: true }}
            label=""
          />
        )}
      </>
    );
  }

  private _renderActions(): React.ReactNode {
    const { model, commands, trans } = this._options;
    const { selected, history } = model;
    if (!selected) {
      return null;
    }
    const tab = (label: string, isPreview: boolean): React.ReactNode => (
      <Button
        minimal
        className="jp-nbscribe-history-tab"
        aria-pressed={model.isPreviewing === isPreview}
        onClick={() => (model.isPreviewing = isPreview)}
      >
        {label}
      </Button>
    );
    const action = (label: string, command: string): React.ReactNode => (
      <Button
        className="jp-mod-styled jp-mod-accept jp-nbscribe-history-action"
        disabled={!commands.isEnabled(command)}
        onClick={() => void commands.execute(command)}
      >
        {label}
      </Button>
    );
    return (
      <>
        {history?.canRead(selected) && (
          <>
            {tab(trans.__('Changes'), false)}
            {tab(trans.__('Preview'), true)}
          </>
        )}
        {selected.problem
          ? action(trans.__('Delete…'), CommandIDs.deleteVersion)
          : action(trans.__('Restore'), CommandIDs.restoreVersion)}
      </>
    );
  }

  private _renderDetails(): React.ReactNode {
    const { model, commands, trans } = this._options;
    const { selected, differences, contentError, history } = model;
    if (!selected) {
      return (
        !!model.versions?.length &&
        history?.hasStore && (
          <Note>{trans.__('Select a version to compare or restore it.')}</Note>
        )
      );
    }
    if (selected.problem) {
      const text = trans.__('This version is damaged: %1.', selected.problem);
      return <Note>{text}</Note>;
    }
    if (contentError) {
      return <Note>{contentError}</Note>;
    }
    const onCompare = commands.hasCommand(CommandIDs.compareVersion)
      ? () => void commands.execute(CommandIDs.compareVersion)
      : undefined;
    return differences ? (
      <Changes {...{ differences, trans, onCompare }} />
    ) : (
      history?.canRead(selected) && <Note>{trans.__('Loading…')}</Note>
    );
  }

  private _updatePreview(): void {
    const { panel, model, preview, trans } = this._options;
    const content = model.isPreviewing && model.selected ? model.content : null;
    if (content === this._previewed) {
      return;
    }
    this._previewed = content;
    this._preview?.dispose();
    this._preview = null;
    this._details.setHidden(!!content);
    if (content && model.notebook) {
      try {
        this._preview = createPreview(content, model.notebook, preview);
      } catch (error) {
        const cause = (error as Error).message;
        this._preview = ReactWidget.create(
          <Note>{trans.__('This version cannot be shown: %1', cause)}</Note>
        );
      }
      panel.content.addWidget(this._preview);
    }
  }

  private _details: Widget;
  private _options: HistoryView.IOptions;
  private _preview: Widget | null = null;
  private _previewed: INotebook | null = null;
}

export namespace HistoryView {
  export interface IOptions {
    panel: ColumnPanel;
    model: HistoryModel;
    commands: CommandRegistry;
    preview: IPreviewOptions;
    trans: TranslationBundle;
  }
}
