@echo off
rem This file is ASCII and has no bracketed blocks, so any code page and any folder name will do.
setlocal DisableDelayedExpansion
title loxo
if not exist "%~dp0loxo.exe" goto unzip
"%~dp0loxo.exe" ui
set status=%errorlevel%
if %status% equ 0 exit /b 0
rem Ctrl-C is the usual way to stop.
if %status% equ 130 exit /b 0
echo.
echo loxo stopped with status %status%. Any message above says why.
pause
exit /b %status%

:unzip
echo loxo.exe is not beside this file, so unzip the download first.
echo Right-click the zip, choose "Extract All", and start this file from the new folder.
pause
exit /b 1
