; Installs for one user, without administrator rights. installer.py gives the definitions.

Unicode true
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor zlib

!include "LogicLib.nsh"
!include "MUI2.nsh"
!include "x64.nsh"

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Tailmark"
!define FILE_TYPE "Tailmark.Workspace"
!define WINDOW "$INSTDIR\tailmark-gui.exe"

Name "Tailmark"
BrandingText "Tailmark ${VERSION}"
OutFile "${SETUP}"
InstallDir "$LOCALAPPDATA\Programs\Tailmark"
InstallDirRegKey HKCU "${LISTING}" "InstallLocation"

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 "ProductName" "Tailmark"
VIAddVersionKey /LANG=0 "FileDescription" "Tailmark Setup"
VIAddVersionKey /LANG=0 "FileVersion" "${VERSION}"
VIAddVersionKey /LANG=0 "LegalCopyright" ""

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(DataStays)"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "SimpChinese"

LangString Workspace ${LANG_ENGLISH} "Tailmark workspace"
LangString Workspace ${LANG_SIMPCHINESE} "Tailmark 工作区"
LangString Running ${LANG_ENGLISH} "Tailmark is running. Close it, then try again."
LangString Running ${LANG_SIMPCHINESE} "Tailmark 正在运行。请先关闭，然后重试。"
LangString Needs64 ${LANG_ENGLISH} "Tailmark needs 64-bit Windows."
LangString Needs64 ${LANG_SIMPCHINESE} "Tailmark 需要 64 位 Windows。"
LangString DataStays ${LANG_ENGLISH} \
    "Tailmark will be removed. Your workspaces, reports, keys and settings stay where they are."
LangString DataStays ${LANG_SIMPCHINESE} "将卸载 Tailmark。您的工作区、报告、密钥和设置均会保留。"

; A running program cannot be opened for writing.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(Running)" /SD IDCANCEL IDRETRY +2
        Abort
    ${Loop}
!macroend

; By name, and never the whole folder: the user may have saved work in it.
!macro RemoveProgram
    !insertmacro WaitUntilClosed "tailmark-gui.exe"
    !insertmacro WaitUntilClosed "tailmark.exe"
    RMDir /r "$INSTDIR\_tailmark"
    Delete "${WINDOW}"
    Delete "$INSTDIR\tailmark.exe"
    Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
!macroend

!macro AnnounceFileTypes
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
    ${IfNot} ${RunningX64}
        MessageBox MB_OK|MB_ICONSTOP "$(Needs64)" /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

Section
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${FOLDER}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    ; The shortcut starts in this folder, and so do the program's first file dialogs.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\Tailmark.lnk" "${WINDOW}"

    WriteRegStr HKCU "Software\Classes\.tailmark" "" "${FILE_TYPE}"
    WriteRegStr HKCU "Software\Classes\${FILE_TYPE}" "" "$(Workspace)"
    WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\DefaultIcon" "" "${WINDOW},0"
    WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
    !insertmacro AnnounceFileTypes

    WriteRegStr HKCU "${LISTING}" "DisplayName" "Tailmark"
    WriteRegStr HKCU "${LISTING}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${LISTING}" "DisplayIcon" "${WINDOW},0"
    WriteRegStr HKCU "${LISTING}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${LISTING}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${LISTING}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${LISTING}" "EstimatedSize" ${KILOBYTES}
    WriteRegDWORD HKCU "${LISTING}" "NoModify" 1
    WriteRegDWORD HKCU "${LISTING}" "NoRepair" 1
SectionEnd

Section "Uninstall"
    !insertmacro RemoveProgram
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Tailmark.lnk"

    ReadRegStr $0 HKCU "Software\Classes\.tailmark" ""
    ${If} $0 == "${FILE_TYPE}"
        DeleteRegKey HKCU "Software\Classes\.tailmark"
    ${EndIf}
    DeleteRegKey HKCU "Software\Classes\${FILE_TYPE}"
    DeleteRegKey HKCU "${LISTING}"
    !insertmacro AnnounceFileTypes
SectionEnd
