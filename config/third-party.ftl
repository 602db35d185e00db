<#--
  The notices for the libraries that a module bundles. license-maven-plugin fills this in from the libraries' POMs.
  The build stops at a licence that is not known here, or that needs a copyright line which the library does not carry.
-->
<#assign copyrights = {
    "com.esotericsoftware": "Copyright (c) 2008-2025, Nathan Sweet",
    "org.ow2.asm": "Copyright (c) 2000-2011 INRIA, France Telecom",
    "org.codehaus.woodstox": "Copyright (c) 2010- FasterXML.com",
    "io.netty": "Copyright The Netty Project. It includes JCTools, which has the same licence."
}>
<#assign carryTheirText = ["org.slf4j", "de.siegmar"]>
<#assign bsd = {}>
This jar bundles the libraries below, some of them under other package names. Their source code is available from Maven
Central, under the same coordinates, and from their own sites. The licence and notice files that their jars carry are in
the folders beside this file. The text of Apache-2.0 is in META-INF/LICENSE.
<#list dependencyMap as entry>
<#assign library = entry.getKey() licences = entry.getValue()?join(" or ")>

${library.groupId}:${library.artifactId}:${library.version}
<#if library.url??>
    ${library.url}
</#if>
<#if copyrights[library.groupId]??>
    ${copyrights[library.groupId]}
</#if>
    ${licences}
<#if licences?contains("BSD")>
    <#if !copyrights[library.groupId]??><#stop "Add the copyright line of ${library.artifactId} to config/third-party.ftl"></#if>
    <#assign bsd += {licences: true}>
<#elseif licences?contains("MIT")>
    <#if !carryTheirText?seq_contains(library.groupId)><#stop "Check that ${library.artifactId} carries its MIT text"></#if>
<#elseif licences?contains("EPL-2.0")>
    Used under EPL-2.0, https://www.eclipse.org/legal/epl-2.0/, which also governs its source code.
<#elseif licences?contains("MPL-1.1")>
    Used under MPL-1.1, https://www.mozilla.org/MPL/1.1/, which also governs its source code.
<#elseif !licences?contains("Apache-2.0")>
    <#stop "config/third-party.ftl does not know the licence of ${library.artifactId}: ${licences}">
</#if>
</#list>
<#list bsd?keys as name>


${name}, under each copyright line above that it follows:

All rights reserved.

Redistribution and use in source and binary forms, with or without modification, are permitted provided that the
following conditions are met:

1. Redistributions of source code must retain the above copyright notice, this list of conditions and the following
   disclaimer.
2. Redistributions in binary form must reproduce the above copyright notice, this list of conditions and the following
   disclaimer in the documentation and/or other materials provided with the distribution.
<#if name == "BSD-3-Clause">
3. Neither the name of the copyright holder nor the names of its contributors may be used to endorse or promote products
   derived from this software without specific prior written permission.
</#if>

THIS SOFTWARE IS PROVIDED BY THE COPYRIGHT HOLDERS AND CONTRIBUTORS "AS IS" AND ANY EXPRESS OR IMPLIED WARRANTIES,
INCLUDING, BUT NOT LIMITED TO, THE IMPLIED WARRANTIES OF MERCHANTABILITY AND FITNESS FOR A PARTICULAR PURPOSE ARE
DISCLAIMED. IN NO EVENT SHALL THE COPYRIGHT HOLDER OR CONTRIBUTORS BE LIABLE FOR ANY DIRECT, INDIRECT, INCIDENTAL,
SPECIAL, EXEMPLARY, OR CONSEQUENTIAL DAMAGES (INCLUDING, BUT NOT LIMITED TO, PROCUREMENT OF SUBSTITUTE GOODS OR
SERVICES; LOSS OF USE, DATA, OR PROFITS; OR BUSINESS INTERRUPTION) HOWEVER CAUSED AND ON ANY THEORY OF LIABILITY,
WHETHER IN CONTRACT, STRICT LIABILITY, OR TORT (INCLUDING NEGLIGENCE OR OTHERWISE) ARISING IN ANY WAY OUT OF THE USE OF
THIS SOFTWARE, EVEN IF ADVISED OF THE POSSIBILITY OF SUCH DAMAGE.
</#list>
